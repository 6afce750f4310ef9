SUMMARY = "A root file system with the program and its library"
IMAGE_INSTALL = "hello libgreet"

inherit image
