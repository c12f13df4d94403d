SECRET_KEY = "for tests"
USE_TZ = True
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
INSTALLED_APPS = ["django.contrib.contenttypes", "notes", "shelves"]
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
DATABASES = {
    name: {"ENGINE": "foreign" if name == "foreign" else "django.db.backends.sqlite3",
           "NAME": f"{name}.db"}
    for name in ["default", "second", "without_notes", "foreign"]
}


class Router:
    def allow_migrate(self, database, app_label, **hints):
        return database != "without_notes" or app_label == "contenttypes"


DATABASE_ROUTERS = [Router()]
