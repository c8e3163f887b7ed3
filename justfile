# List the recipes.
default:
    @just --list

# Build torusc and torusd in target/release.
build:
    cargo build --release

# Run a shard in this folder, making it if it is new.
shard folder="shard":
    cargo run --release --bin torusd -- run {{folder}}

# Run the tests.
test:
    cargo test --workspace

# Test the status page in a browser. Needs chromium.
browser:
    cargo test -p torus-host --test browser

# Everything that a change must pass.
ci:
    .ci/run

# Make an archive of both programs and the manual in target/dist.
dist:
    .ci/dist

# Make the crates in target/package, and build each from its own files.
package:
    cargo package --locked -p torus-vm -p torus-stdlib -p torus-compiler -p torus-protocol -p torus-client \
        -p torus-passwords -p torus-store -p torus-terrain -p torus-host

# Lay out the Rust and the default scripts.
fmt:
    cargo fmt --all
    cargo run --bin torusc -- fmt host/scripts

# Write the generated pages of the manual, and the snapshots, afresh.
regenerate:
    UPDATE_DOCS=1 INSTA_UPDATE=always cargo test --workspace

# Compare the tiers on many generated programs.
generated programs="5000" seed="1":
    PROGRAMS={{programs}} SEED={{seed}} cargo test --release -p torus-conformance generated

# Fuzz one of the targets in .ci/fuzz/. Needs nightly Rust and cargo-fuzz.
fuzz target seconds="600":
    .ci/fuzz/run.sh {{target}} {{seconds}}

# Time the workloads beside their twins. Needs luajit and lua5.4.
bench *options: build
    cargo run --release -p torus-benches --example torus-benches -- workloads {{options}}

# Time checking and loading a large pack of scripts. Needs GNU time and luac5.4.
bench-pack *options: build
    cargo run --release -p torus-benches --example torus-benches -- pack {{options}}

# Time the host firing a trigger, beside mlua. Needs LuaJIT's headers (libluajit-5.1-dev) and pkg-config.
bench-embedding:
    cargo run --release -p torus-benches --example torus-benches --features embedding -- embedding

# Play a shard with thousands of bots, and print how it holds up.
load *options: build
    cargo run --release -p torus-load --example torus-load -- {{options}}
