// Package transform holds the passes that rewrite package ir. None of them knows a target.
package transform
