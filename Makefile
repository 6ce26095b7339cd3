PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
KERNELS := $(wildcard bernoullizip/kernels/c/*)
BENCH := $(BIN)/bernoullizip-bench
STUDY := $(BIN)/python -m bench.studies

.PHONY: bench test benchmarks lint fuzz reports clean

bench: $(VENV)/.peers
	$(BENCH)

test: $(VENV)/.dev
	$(BIN)/pytest -q -n 2

benchmarks: $(VENV)/.dev
	$(BIN)/pytest -q --benchmark-only

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict

# The decoders under ASan and UBSan, on a copy of the library. Try FUZZ="--seed 7 --cases 100000".
fuzz: $(VENV)/.dev
	rm -rf .sanitized && mkdir .sanitized && cp -R bernoullizip .sanitized/
	rm -f .sanitized/bernoullizip/kernels/*.so
	$(CC) -std=c11 -O1 -g -shared -fPIC -fsanitize=address,undefined -fno-sanitize-recover=all \
	    -I"$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')" \
	    $(filter %.c,$(KERNELS)) -o .sanitized/bernoullizip/kernels/_native.so -lm
	PYTHONPATH=.sanitized PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD="$$($(CC) -print-file-name=libasan.so)" \
	    $(BIN)/python tests/fuzz/decoders.py --kernels-in .sanitized $(FUZZ)
	rm -rf .sanitized

# About half an hour, on a machine with nothing else to do. reports/README.md describes the corpus.
reports: $(VENV)/.dev
	@test -d "$(BERNOULLIZIP_CORPUS)" || { echo "set BERNOULLIZIP_CORPUS to the real data"; exit 1; }
	ln -sfn "$(abspath $(BERNOULLIZIP_CORPUS))" corpus
	$(BENCH) --fresh --out reports/default
	$(BENCH) paper --out reports/paper
	$(BENCH) exact --n 20,50,200,1000,10000 --p 0.01,0.1,0.3,0.5 --truncated-rank \
	    --fresh --out reports/weight-codes
	$(BENCH) exact --n 200 --p 0.1 --code-p 0.05,0.1,0.12,0.2,0.5 --fresh --out reports/wrong-p
	$(BENCH) run --source beta:1,9 --source markov:0.02,0.2 --source drift:0.01,0.5 --n 50,900 \
	    --codec bernoullizip,enumerative-fixed,arithmetic-tight,adaptive,bernoullizip-auto \
	    --fresh --out reports/sources
	$(BENCH) run --source drift:0.01,0.5 --source drift:0.1,0.15 --n 2^16 --block 64,256,1024 \
	    --codec adaptive --weight-code paper,unfloored,gamma,rice,halving,tracking,fixed,huffman \
	    --fresh --out reports/drift
	$(BENCH) run --input corpus/bitmaps --width 'surface*=2185' --width '*events.b8=120' \
	    --codec bernoullizip-auto --codec bernoullizip-fast --codec ans --codec peers \
	    --fresh --out reports/bitmaps
	$(BENCH) run --input corpus/graphs --codec bernoullizip-auto --codec bernoullizip-fast \
	    --codec bernoullizip --block direct --block 64 --codec xz-gaps --codec sparse6 \
	    --fresh --out reports/graphs
	$(STUDY) modes --input corpus/bitmaps --out reports/modes
	$(STUDY) files $(addprefix --input corpus/,arrays bitmaps formats graphs) --out reports/files
	$(STUDY) parsing --out reports/parsing
	$(STUDY) ranks --out reports/ranks
	$(STUDY) speed --out reports/speed
	$(STUDY) scale --out reports/scale
	$(STUDY) arrays --out reports/arrays
	find reports -name results.json ! -path 'reports/default/*' -delete
	rm corpus

clean:
	rm -rf $(VENV) build dist *.egg-info bench-results bernoullizip/kernels/*.so

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.peers $(VENV)/.dev: $(VENV)/.%: $(VENV)/pyvenv.cfg pyproject.toml setup.py $(KERNELS)
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
