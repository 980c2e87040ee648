"""What makes a layout valid, and the assessment that follows each edit."""
