"""The pages that list and show orders and offers, and their forms that are not plain."""
