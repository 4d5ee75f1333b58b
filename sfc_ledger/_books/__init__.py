"""The books of one run or of several, as a user holds them."""
