#!/usr/bin/env node
import "@effect-linux/cli/bin"
