# What compose.sh lays over deploy/compose.yaml. No name is looked up outside, and nothing outlives a restart of Docker.
services:
  coordinator:
    restart: "no"
    dns: 127.0.0.1
  worker:
    restart: "no"
    dns: 127.0.0.1
    # So slow that the campaign outlasts the fault. The check lifts the limit afterwards.
    cpu_period: 100000
    cpu_quota: 3000
