"""Commands that measure foamopt and write the figures into docs/. Run them from the checkout's root."""
