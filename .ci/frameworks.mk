# The recipes of docs/frameworks.md, on the real frameworks.

FRAMEWORK_PACKAGES = python3-django python3-sqlalchemy python3-alembic
CHECK_PACKAGES += $(FRAMEWORK_PACKAGES) python3-aiosqlite python3-greenlet

# RECIPES=django_test.Recipe runs only those tests.
run_recipes = $(PYTHON) -B test/frameworks/run.py $(LIBRARY) $(RECIPES)

test-frameworks: $(LIBRARY)
	@$(run_recipes)

# Debian 13 (trixie) has later versions. They are plain Python, so they run here too.
NEWER_FRAMEWORKS = $(TOOLS)/frameworks

test-frameworks-trixie: $(LIBRARY) | $(NEWER_FRAMEWORKS)
	@PYTHONPATH=$(NEWER_FRAMEWORKS)/usr/lib/python3/dist-packages $(run_recipes)

$(NEWER_FRAMEWORKS):
	sh .ci/debian-unpack.sh trixie $@ $(FRAMEWORK_PACKAGES) python3-typing-extensions

.PHONY: test-frameworks test-frameworks-trixie
