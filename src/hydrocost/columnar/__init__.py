"""Operations on whole columns that pandas and Arrow do slowly at a million rows."""
