package batch

var searchSchema = sweepSchema
