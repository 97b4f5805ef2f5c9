"""Tables in PDF files, Word files and saved web pages."""
