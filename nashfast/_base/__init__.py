"""What every other folder uses: checks of arguments, profiles and warnings."""
