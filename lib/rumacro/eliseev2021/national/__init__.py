"""The general equilibrium model of the national economy and its estimation."""
