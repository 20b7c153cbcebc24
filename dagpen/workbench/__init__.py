"""From an analysis to its results and their sentences, for the dashboard and the commands alike."""
