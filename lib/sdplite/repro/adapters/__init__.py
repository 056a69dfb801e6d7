"""What only copies of earlier notebooks call. Nothing imports this folder: `sdplite.moved` leads them here."""
