"""The two steps that the readers of soil, survival and emergence share.

A reader states the roles that it needs (`roles`). The table is brought into long form, with one observation in a row
(`long_form`). `days`, `doses` and `counts` then read the columns that all toxicity tests have.
"""
