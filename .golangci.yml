version: "2"
linters:
  default: standard
  enable: [copyloopvar, depguard, errorlint, gocritic, gocyclo, intrange, misspell, nolintlint, revive, unconvert, wastedassign]
  settings:
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: package-comments
        - name: exported
        - name: context-as-argument
        - name: error-return
        - name: error-strings
        - name: receiver-naming
        - name: unreachable-code
        - name: unused-parameter
    depguard:
      # Each layer lists what it may import of this module. docs/architecture.md draws them.
      rules:
        base:
          files: ["${base-path}/internal/base/**", "${base-path}/internal/dev/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/dev
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "base and dev import nothing of ours but each other"}
        conf:
          files: ["${base-path}/internal/conf/**", "${base-path}/configs/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/conf
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "conf lies on base alone"}
        hardware:
          files: ["${base-path}/hardware/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/conf
            - github.com/simsim-go/simsim/hardware
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "hardware lies below the kernel"}
        sim:
          files: ["${base-path}/internal/sim/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/conf
            - github.com/simsim-go/simsim/hardware
            - github.com/simsim-go/simsim/internal/sim
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "sim lies below the host and the SDK"}
        sdk:
          files: ["${base-path}/sdk/**", "!${base-path}/sdk/sdktest/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/conf
            - github.com/simsim-go/simsim/hardware
            - github.com/simsim-go/simsim/internal/sim
            - github.com/simsim-go/simsim/sdk
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "a plugin must not link the host"}
        sdktest:
          files: ["${base-path}/sdk/sdktest/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/conf
            - github.com/simsim-go/simsim/hardware
            - github.com/simsim-go/simsim/internal/sim
            - github.com/simsim-go/simsim/sdk
            - github.com/simsim-go/simsim/host/config
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "sdktest takes only the reading of configs from the host"}
        plugins:
          files: ["${base-path}/plugins/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/sdk
            - github.com/simsim-go/simsim/plugins
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "a built-in plugin imports what a stranger's can: sdk/..."}
        host:
          files: ["${base-path}/host/**", "${base-path}/internal/host/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/conf
            - github.com/simsim-go/simsim/hardware
            - github.com/simsim-go/simsim/internal/sim
            - github.com/simsim-go/simsim/host
            - github.com/simsim-go/simsim/internal/host
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "the host lies below batch and viz, and names no plugin"}
        batch:
          files: ["${base-path}/batch/**", "${base-path}/internal/batch/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/conf
            - github.com/simsim-go/simsim/hardware
            - github.com/simsim-go/simsim/internal/sim
            - github.com/simsim-go/simsim/host
            - github.com/simsim-go/simsim/internal/host
            - github.com/simsim-go/simsim/batch
            - github.com/simsim-go/simsim/internal/batch
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "batch lies below viz, and names no plugin"}
        viz:
          files: ["${base-path}/viz/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/simsim-go/simsim/internal/base
            - github.com/simsim-go/simsim/internal/conf
            - github.com/simsim-go/simsim/hardware
            - github.com/simsim-go/simsim/internal/sim
            - github.com/simsim-go/simsim/host
            - github.com/simsim-go/simsim/internal/host
            - github.com/simsim-go/simsim/batch
            - github.com/simsim-go/simsim/internal/batch
            - github.com/simsim-go/simsim/viz
          deny:
            - {pkg: github.com/simsim-go/simsim, desc: "viz names no plugin"}
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      # What package hardware marks as deprecated is still there for our own kernel.
      - {linters: [staticcheck], text: 'SA1019: .*It serves only SimSim''s kernel'}
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
