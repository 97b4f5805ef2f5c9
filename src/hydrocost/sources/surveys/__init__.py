"""The two survey instruments: their questions, their blank workbooks and how a filled one is found."""
