"""Pictures of diagrams. Data goes one way: diagram → sketch → layout → ink and labels → picture → back end."""
