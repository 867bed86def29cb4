"""What a design is: blocks, and the NetworkX graph that wires them."""
