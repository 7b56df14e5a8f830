"""The keys of a spec: frozen models of a plant as its designer describes it."""
