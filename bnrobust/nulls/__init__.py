"""Null models: a model beside random rules on the same wiring."""
