# A thin front for CMake. Pass more options as in: make test CMAKE_FLAGS=-DKILN_WERROR=ON
BUILD ?= build
JOBS ?= $(shell nproc)
BIN = $(BUILD)/bin
PYTHON ?= python3
VENV = $(BUILD)/venv
WHEEL_VENV = $(BUILD)/wheel-venv
# HiGHS takes minutes to build, so it is kept outside the build folder, and `make clean` leaves it.
HIGHS ?= .highs
RESIDUE = 11 19 23 --modulus 30 --residue 5
CONFIGURE = cmake -S . -B $(BUILD) -DCMAKE_UNITY_BUILD=ON -DKILN_FETCH_HIGHS=ON \
	-DKILN_HIGHS_FOLDER=$(abspath $(HIGHS)) -DKILN_PIP_PYTHON=$(shell command -v $(PYTHON)) $(CMAKE_FLAGS)

.PHONY: all demo test wheel package clean

all:
	@.ci/install-packages build
	$(CONFIGURE) -DKILN_TESTS=OFF
	cmake --build $(BUILD) --parallel $(JOBS)

demo: all
	$(BIN)/frobenius qubo $(RESIDUE) | $(BIN)/qbsolv -S 0 --partition-only | $(BIN)/frobenius decode $(RESIDUE)
	python3 tests/bench/generate.py tour 25 | $(BIN)/qbsolv

test:
	@.ci/install-packages build python test
	@.ci/install-python-tools $(PYTHON) $(VENV)
	$(CONFIGURE) -DKILN_TESTS=ON -DKILN_PYTHON=ON -DPython_EXECUTABLE=$(abspath $(VENV))/bin/python
	cmake --build $(BUILD) --parallel $(JOBS)
	ctest --test-dir $(BUILD) --output-on-failure --parallel $(JOBS)

wheel:
	@.ci/install-packages build python
	$(PYTHON) -m venv --clear $(WHEEL_VENV)
	$(WHEEL_VENV)/bin/pip install --quiet auditwheel patchelf
	CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) $(WHEEL_VENV)/bin/pip wheel --no-deps --wheel-dir $(WHEEL_VENV)/built .
	PATH="$(abspath $(WHEEL_VENV))/bin:$$PATH" auditwheel repair --wheel-dir dist $(WHEEL_VENV)/built/*.whl

package: all
	cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD)
