"""Networks as nodes and edges: scene, layout, curves, and the drawing for screen and print."""
