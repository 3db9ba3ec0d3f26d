"""What ageing tests say: TM-21 projections, fitted laws, and the parts that they make."""
