"""The commands: reading their arguments, running them under signals and limits, and printing.

May import everything but `service`, whose commands it finds by name.
"""
