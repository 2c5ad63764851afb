from infocredit.serving import configure

configure(get_config())  # type: ignore[name-defined]  # noqa: F821
