"""Many variants of one model: which conclusions hold across them?"""
