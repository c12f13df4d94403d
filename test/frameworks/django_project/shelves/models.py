"""Other shapes of model, in an app that has no migrations."""
import uuid

from django.db import models
from sqlite_sam.django import SearchIndex


class Book(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    title = models.TextField(db_column="order")
    blurb = models.TextField(null=True)
    rank = models.IntegerField(default=0)
    rowid = models.IntegerField(default=1)

    class Meta:
        indexes = [
            SearchIndex(fields=["title"], name="titles"),
            SearchIndex(fields=["blurb"], name="blurbs", case_sensitive=True),
        ]


class Novel(Book):
    pass


class Paperback(Book):
    class Meta:
        proxy = True


class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)
