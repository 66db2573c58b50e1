"""The same bits whatever numba compiles for."""

import json
import platform

import llvmlite.binding
import pytest
from support import cli, finish, start

AVX2 = "+sse2,+sse3,+ssse3,+sse4.1,+sse4.2,+avx,+avx2,+fma"
TARGETS = {
    "sse2": ("x86-64", "+sse2"),
    "avx2": ("haswell", AVX2),
    "avx512f": ("skylake-avx512", f"{AVX2},+avx512f,+avx512dq,+avx512vl,+avx512bw,+avx512cd"),
}
STUDY = {
    "process": {"name": "arx_tracking", "rho": 0.3},
    "grid": {"innovations": ["normal", "student_t"], "n": [600]},
    "statistics": [
        "tracking_dw",
        "lm",
        "dar_qmle",
        "bercu_proia",
        "two_sided",
        {"name": "van_der_waerden", "rho0": 0.99},
    ],
    "measures": ["mean", "sd", "quantile"],
    "replications": 200,
    "draws": True,
}


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="x86-64 targets")
@pytest.mark.parametrize("feature", TARGETS)
@pytest.mark.slow
def test_each_target_gives_the_hosts_numbers(feature, tmp_path):
    features = llvmlite.binding.get_host_cpu_features()
    if not features.get(feature):
        pytest.skip(f"this processor cannot run {feature}")
    if feature == [name for name in TARGETS if features.get(name)][-1]:
        pytest.skip("this is the host's own target, which the others are compared with")
    study = tmp_path / "study.yaml"
    study.write_text(json.dumps(STUDY))
    environment = dict(zip(("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"), TARGETS[feature], strict=True))
    other = start("run", study, f"output={tmp_path / 'other'}", environment=environment)
    assert cli("run", study, f"output={tmp_path / 'host'}").code == 0
    assert finish(other).code == 0
    for name in ("summary.parquet", "draws.parquet"):
        assert (tmp_path / "other" / name).read_bytes() == (tmp_path / "host" / name).read_bytes()
