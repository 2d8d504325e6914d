"""Seeded Monte Carlo checks. Each plays a policy out event by event, from random lifetimes.

They take the models' inputs but call none of their formulas.
"""
