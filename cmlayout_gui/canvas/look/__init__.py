"""What all painting shares: Qt's start, colours, text and the mapping to pixels."""
