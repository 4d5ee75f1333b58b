"""The paper's firms in a closed economy, with households, industries, banks and a government. Start at economy.py."""
