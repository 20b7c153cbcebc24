"""From an analysis to its results and their sentences, for every face of dagpen alike."""
