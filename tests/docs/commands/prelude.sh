# Read by bash before a page's commands. $WORK holds logs, $API_PORT and $P2P_PORT stand for 8080 and 1337.
set -Eeo pipefail
exec 3>&2
# Names the page's line, also from within a function.
blame() { [[ $expect_failure ]] || echo "${BASH_SOURCE[${#BASH_SOURCE[@]} - 1]##*/}, line ${BASH_LINENO[${#BASH_LINENO[@]} - 2]}: $1" >&3; }
trap 'blame "$BASH_COMMAND"' ERR

# Runs a program that may stay up, as if in another terminal. Returns once it has printed $1, or has ended.
stay() {
  local ready=$1 log pid
  shift
  log=$(mktemp "$WORK/running.XXXXXX")
  echo "$ $*" >"$log.title"
  (exec "$@" >"$log" 2>&1 3>&-) <&0 &
  pid=$!
  while kill -0 $pid 2>/dev/null && ! grep -q "$ready" "$log"; do sleep 0.05; done
  cat "$log"
  if grep -q "$ready" "$log"; then echo "$pid $PWD $*" >>"$WORK/running"; else wait $pid; fi
}

irohad() { stay "Peer started" irohad "$@"; }

localnet() {
  [[ $* == *--base-api-port* ]] || set -- "$@" --base-api-port "$API_PORT"
  [[ $* == *--base-p2p-port* ]] || set -- "$@" --base-p2p-port "$P2P_PORT"
  stay "Press Ctrl-C" "$@"
}

kagami() { if [[ $1 == localnet ]]; then localnet kagami "$@"; else command kagami "$@"; fi; }
npx() { if [[ "$1 $2" == "kagami localnet" ]]; then localnet npx "$@"; else command npx "$@"; fi; }

# The steps that a page may ask for in a comment.

network() { kagami localnet --peers "${1:-1}" --out-dir net --run >>"$WORK/network.log"; }

stop() {
  local pids pid
  pids=$(grep -F -- "$1" "$WORK/running" | cut -d' ' -f1)
  grep -v -F -- "$1" "$WORK/running" >"$WORK/rest" || true
  mv "$WORK/rest" "$WORK/running"
  for pid in $pids; do kill "$pid" && wait "$pid"; done
}

eventually() { until eval "$*" >"$WORK/eventually.log" 2>&1; do sleep 0.1; done; }

prints() { grep -q -F -- "$*" "$WORK/block.log"; }
