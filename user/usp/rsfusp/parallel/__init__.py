"""Streaming in blocks, threads and MPI."""
