"""Every simple Lie group with any representation: by explicit matrices, or for a symbolic N by birdtracks."""
