"""The processes that run tasks: a zygote that has parsed the configuration, and a fork of it for each task."""
