"""Rendering, in a warm child process whose time and memory are limited."""
