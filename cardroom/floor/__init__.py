"""What the floor's and the regulator's pages show and read, apart from their views."""
