#!/usr/bin/env bash
# Usage: .ci/fuzz/run.sh parser|compiler|bundle|packets|world [SECONDS]
set -euo pipefail
cd "$(dirname "$0")/../.."
target=${1:?name a target: parser, compiler, bundle, packets or world}
corpus=.ci/fuzz/corpus/$target

if [ ! -d "$corpus" ] && [[ $target != packets && $target != world ]]; then
    mkdir -p "$corpus"
    # Small seeds mutate best: each block of the cases is one, and so is each case of a single line.
    find conformance/cases -name '*.tscp' -exec cat {} + | awk -v to="$corpus/seed-" '
        /^\[/ { close(block); block = to (++n) ".tscp" }
        /\/\/ =>/ { sub(/ *\/\/ =>.*/, ""); one = to (++n) ".tscp"; print "[FUNCTION main]\n" $0 > one; close(one); next }
        block { sub(/ *\/\/ .*/, ""); print > block }'
    if [ "$target" = bundle ]; then
        cargo build --bin torusc
        for seed in "$corpus"/*.tscp; do
            # Some cases are meant not to compile.
            target/debug/torusc build "$seed" -o "${seed%.tscp}.tbc" 2>/dev/null || true
            rm "$seed"
        done
    fi
fi

# Fuzz the versions of the dependencies that are shipped.
cp Cargo.lock .ci/fuzz/
options=(-max_total_time="${2:-600}" -max_len=2048 -timeout=20)
case $target in
    parser | compiler) options+=(-dict=.ci/fuzz/tscp.dict) ;;
    # A run starts a whole shard, so it should be a long one from the first.
    world) options+=(-len_control=0) ;;
esac
# Names are interned for the life of the process, so the targets count leaked values themselves.
ASAN_OPTIONS=detect_leaks=0 cargo +nightly fuzz run --fuzz-dir .ci/fuzz "$target" -- "${options[@]}"
