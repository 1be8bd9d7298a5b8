"""The drift and diffusion of the dust, from its tracks."""
