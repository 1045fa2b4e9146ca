#!/usr/bin/env bash
# Runs Redis, two nodes and Prometheus on loopback, without containers, until Ctrl-C.
#   deploy/local-cluster.sh DIR [FIRST_PORT]     DIR keeps the jobs and the logs; eight ports are used, from 9400 by default
# GAINSMITH names the command where it is not on the PATH.
set -euo pipefail
[[ $# -ge 1 && $1 != -* ]] || { sed -n '2,4s/^# //p' "$0" >&2; exit 2; }
gainsmith=${GAINSMITH:-gainsmith}
for program in "$gainsmith" redis-server prometheus; do
  command -v "$program" >/dev/null || { echo "$program is not installed." >&2; exit 1; }
done

mkdir -p "$1"
dir=$(cd "$1" && pwd)
port=${2:-9400}
redis=$((port + 6)) prometheus=$((port + 7))
threads=$((($(getconf _NPROCESSORS_ONLN) + 1) / 2))

# Stops the programs in reverse order, so that the nodes can save their last checkpoint.
pids=()
stop() {
  for pid in ${pids[@]+"${pids[@]}"}; do
    kill "$pid" 2>/dev/null && wait "$pid" || true
  done
}
trap stop EXIT
trap 'exit 0' INT TERM

# With job control each program has a process group of its own, and Ctrl-C reaches only this script.
set -m
start() {
  local name=$1 port=$2
  shift 2
  "$@" </dev/null >"$dir/$name.log" 2>&1 &
  pids=($! ${pids[@]+"${pids[@]}"})
  until (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do
    kill -0 "${pids[0]}" 2>/dev/null || { echo "$name did not start: $(tail -n 1 "$dir/$name.log")" >&2; exit 1; }
    sleep 0.2
  done
}

# A node that has lost its place in the cluster ends with 4, and counts on being started again.
supervise() {
  trap 'kill $! 2>/dev/null; wait; exit' TERM
  while :; do
    "$@" &
    wait $! && return || (($? == 4)) || return 1
    sleep 1
  done
}

cp "$(dirname "$0")/prometheus/alerts.yml" "$dir"
(umask 077 && printf %s "${GAINSMITH_TOKEN:-none}" >"$dir/token")
sed -e "s|/run/secrets/token|token|" -e "s|targets: .*|targets: [\"127.0.0.1:$port\", \"127.0.0.1:$((port + 1))\"]|" \
  "$(dirname "$0")/prometheus/prometheus.yml" >"$dir/prometheus.yml"

start redis $redis redis-server --bind 127.0.0.1 --port $redis --dir "$dir" --appendonly yes --appendfsync always --save "" \
  --maxmemory 2gb --maxmemory-policy noeviction
for i in 0 1; do
  start node$((i + 1)) $((port + i)) supervise "$gainsmith" serve --redis 127.0.0.1:$redis --threads $threads --retention 30d \
    --http-port $((port + i)) --gateway-port $((port + 2 + i)) --silo-port $((port + 4 + i))
done
start prometheus $prometheus prometheus --config.file="$dir/prometheus.yml" --storage.tsdb.path="$dir/prometheus" \
  --web.listen-address=127.0.0.1:$prometheus

echo "Jobs:       http://127.0.0.1:$port"
echo "Prometheus: http://127.0.0.1:$prometheus"
echo "Submit:     gainsmith solve plant.json --cluster 127.0.0.1:$((port + 2)),127.0.0.1:$((port + 3))"
wait
