"""What the site needs beyond Sphinx and MyST, so that the same pages also read well on GitHub."""
