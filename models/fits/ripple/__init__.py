"""What causes a trace's ripple, and where. `diagnosis.diagnose` is the way in.

Each mechanism turns a spurious wave's phase at its own rate against frequency. The search
transforms the residual against each such rate, adds the best peak to a least-squares model and
repeats. Every wave so found is then put on trial before it is called a source.
"""
