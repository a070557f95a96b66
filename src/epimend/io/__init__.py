"""Files and data frames in and out, and the public data sets."""
