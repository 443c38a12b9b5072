"""SEG-Y and SU files. Both are called tapes here, as in Madagascar's tape=."""
