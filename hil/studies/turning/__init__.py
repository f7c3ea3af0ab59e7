"""The turning circle, and what it asks of the power plant. After Shumylo and others."""
