"""Reading a CDS curve: `layouts` lists every series of numbers by tenor, `evidence` weighs them, `reader` converts."""
