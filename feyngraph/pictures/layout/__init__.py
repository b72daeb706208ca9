"""Where each vertex and line of a graph goes. This is geometry only: it knows no particle and no back end."""
