"""The QuerySet that search() returns."""
import html
import pickle
from collections import Counter
from unittest import skipIf
from unittest.mock import Mock

import django
from django.contrib.admin import AdminSite
from django.core.paginator import Paginator
from django.db import NotSupportedError, connection
from django.db.models import Count, Exists, F, Max, OuterRef, Q, Subquery
from django.db.models.functions import Length
from django.template import Context, Template
from django.test import RequestFactory, TestCase
from django.utils.safestring import SafeString
from notes import tasks, views
from notes.admin import NoteAdmin
from notes.models import Note
from shelves.models import Book, Novel, Paperback, Review
from sqlite_sam.django import Highlight, Rank, SearchIndex, Snippet, search
from support import PATTERNS, texts


def containing(text):
    return Note.objects.filter(Q(title__icontains=text) | Q(body__icontains=text))


def ids(queryset):
    return sorted(queryset.values_list("pk", flat=True))


def steps(action):
    """SQLite's instructions, by the hundred: a measure of work that does not depend on the load."""
    counted = []
    connection.connection.set_progress_handler(lambda: counted.append(1), 100)
    action()
    connection.connection.set_progress_handler(None, 0)
    return len(counted)


class Notes(TestCase):
    @classmethod
    def setUpTestData(cls):
        Note.objects.bulk_create(
            Note(title=title, body=body, archived=number % 3 == 0)
            for number, (title, body) in enumerate(texts(200, seed=1))
        )
        tasks.sync()
        Note.objects.filter(pk=7).update(body="a cab, since the sync")

    def setUp(self):
        self.found = search(Note.objects.all(), "cab")
        self.assertGreater(containing("cab").count(), 12)

    def test_rows_and_counts(self):
        for text in PATTERNS:
            found = search(Note.objects.filter(archived=False), text).exclude(pk__lt=9)
            expected = containing(text).filter(archived=False, pk__gte=9)
            self.assertEqual(ids(found), ids(expected))
            self.assertEqual(found.count(), expected.count())
            self.assertEqual(found.exists(), expected.exists())
            self.assertEqual(found.aggregate(Max("pk")), expected.aggregate(Max("pk")))

    def test_lazy(self):
        with self.assertNumQueries(0):
            found = search(Note.objects.all(), "cab").annotate(text=Snippet())[:5]
        with self.assertNumQueries(1):
            self.assertEqual(len(found), 5)

    def test_order_and_pages(self):
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT rowid, bm25(note_search, 1, 9) FROM note_search(sam_query('cab'))"
                " ORDER BY 2, 1"
            )
            expected = cursor.fetchall()
        found = search(Note.objects.order_by("title"), "cab", weights={"body": 9})
        found = found.annotate(score=Rank(), text=Snippet())
        pages = Paginator(found, 5)
        self.assertEqual([(n.pk, n.score) for page in pages for n in page], expected)
        self.assertEqual((found.first().pk, found.last().pk), (expected[0][0], expected[-1][0]))
        self.assertEqual([n.pk for n in found.distinct()], [pk for pk, _ in expected])
        limit = expected[6][1]
        self.assertEqual(ids(found.filter(score__lt=limit)),
                         sorted(pk for pk, score in expected if score < limit))
        self.assertEqual([n.pk for n in found.order_by("-pk")], ids(found)[::-1])

    def test_subqueries(self):
        notes, expected = Note.objects.all(), ids(containing("cab"))
        self.assertEqual(ids(notes.filter(pk__in=self.found)), expected)
        self.assertEqual(notes.exclude(pk__in=self.found).count(), 200 - len(expected))
        self.assertEqual(ids(notes.filter(pk__in=self.found[:3])),
                         sorted(note.pk for note in list(self.found)[:3]))
        same = self.found.filter(pk=OuterRef("pk"))
        self.assertEqual(ids(notes.filter(Exists(same))), expected)
        self.assertEqual(ids(self.found.filter(Exists(same))), expected)
        marked = notes.annotate(text=Subquery(same.annotate(t=Highlight("body")).values("t")))
        self.assertEqual(marked.get(pk=7).text, "a <mark>cab</mark>, since the sync")
        self.assertEqual(ids(search(notes.filter(pk__in=self.found), "eb")),
                         ids(containing("cab") & containing("eb")))

    def test_combinations(self):
        cab, eb, archived = containing("cab"), containing("eb"), Note.objects.filter(archived=True)
        other = search(Note.objects.all(), "eb")
        for found, expected in [
            (self.found | other, cab | eb),
            (self.found & other, cab & eb),
            (self.found | archived, cab | archived),
            (archived | self.found, cab | archived),
            (archived & self.found, cab & archived),
            (search(self.found, "eb"), cab & eb),
            (self.found.order_by().union(other.order_by()), cab | eb),
            (pickle.loads(pickle.dumps(self.found)).all(), cab),
        ]:
            self.assertEqual(sorted(note.pk for note in found), ids(expected))

    def test_matches_come_first_in_a_wider_query(self):
        wider = [note.pk for note in self.found | Note.objects.filter(archived=True)]
        best = [note.pk for note in self.found]
        self.assertEqual(wider, best + ids(Note.objects.filter(archived=True).exclude(pk__in=best)))

    @skipIf(django.VERSION < (4, 1), "QuerySets have no ^")
    def test_one_or_the_other(self):
        self.assertEqual(ids(self.found ^ search(Note.objects, "eb")),
                         sorted(set(ids(containing("cab"))) ^ set(ids(containing("eb")))))

    def test_groups(self):
        """Each comes once, where its best row does."""
        expected = Counter(note.archived for note in self.found)
        groups = self.found.values_list("archived").annotate(Count("pk"))
        self.assertEqual(list(groups), list(expected.items()))
        self.assertEqual(groups.count(), 2)
        grouped_first = Note.objects.values_list("archived").annotate(Count("pk"))
        self.assertEqual(dict(search(grouped_first, "cab")), expected)
        alike = self.found.filter(archived=OuterRef("archived")).values("archived")
        counted = Note.objects.annotate(n=Subquery(alike.annotate(n=Count("*")).values("n")))
        self.assertEqual(dict(counted.values_list("archived", "n")), expected)
        # The index has a column of this name too.
        by_length = self.found.annotate(hits=Length("title")).values_list("hits")
        self.assertEqual(dict(by_length.annotate(Count("pk"))),
                         Counter(len(note.title) for note in self.found))

    def test_distinct_values(self):
        self.assertEqual(sorted(self.found.values_list("archived").distinct()), [(0,), (1,)])
        self.assertEqual(list(self.found.values_list("pk", flat=True).distinct()),
                         [note.pk for note in self.found])

    def test_in_the_admin(self):
        request = RequestFactory().get("/", {"q": "cab"})
        request.user = Mock()
        listed = NoteAdmin(Note, AdminSite()).get_changelist_instance(request)
        self.assertEqual(list(listed.result_list), list(containing("cab").order_by("-pk")))
        self.assertEqual(listed.result_count, containing("cab").count())

    def test_update_and_delete(self):
        expected = ids(containing("cab"))
        self.assertEqual(self.found.update(title="zebra"), len(expected))
        self.assertEqual(ids(search(Note.objects.all(), "zebra")), expected)
        search(Note.objects.all(), "zebra").delete()
        self.assertEqual(Note.objects.count(), 200 - len(expected))

    def test_whatever_is_typed(self):
        note = Note.objects.create(title="Crème", body="100% 'sure' %s \\ ?")
        for text in ["creme", "100%", "'sure'", "%s", "\\", "?", 'title:"CREME']:
            self.assertEqual(list(search(Note.objects.all(), text)), [note], text)
        self.assertEqual(search(Note.objects.all(), "").count(), 201)

    def test_text_stays_text(self):
        body = "<script>'x' & \"zebra\"</script><mark>"
        Note.objects.create(title="<b>Zebra", body=body)
        Note.objects.create(title="zebra", body="", archived=True)
        page = views.results(RequestFactory().get("/", {"q": "zebrra"})).content.decode()
        self.assertIn("<p>1 found</p>", page)
        self.assertIn("<h2>&lt;b&gt;<mark>Zebra</mark></h2>", page)
        self.assertIn("&lt;script&gt;", page)
        self.assertEqual(page.count("<mark>"), 2)
        found = search(Note.objects.all(), "script").order_by().annotate(t=Highlight("body"))
        marked = found.values_list("t", flat=True).get()
        self.assertIsInstance(marked, SafeString)
        self.assertEqual(html.unescape(marked.replace("<mark>", "").replace("</mark>", "")), body)
        mixed = found.union(Note.objects.annotate(t=F("body")))
        shown = Template("{% for n in all %}{{ n.t }}{% endfor %}").render(Context({"all": mixed}))
        self.assertNotIn("<script>", shown)

    def test_mistakes_are_named(self):
        notes, books = Note.objects.all(), Book.objects.all()
        for mistake, message in [
            (lambda: search(Review.objects.all(), "a"), "Review has no SearchIndex"),
            (lambda: search(books, "a"), "several"),
            (lambda: search(books, "a", index="nope"), "named 'nope'"),
            (lambda: search(notes, "a", weights={"titel": 2}), "'titel' is not in index"),
            (lambda: self.found.annotate(t=Snippet("archived")), "'archived' is not in index"),
            (lambda: notes.annotate(t=Snippet()), "Snippet needs a QuerySet that search"),
            (lambda: SearchIndex(fields=["a"], name="i", compact="1)"), "whole number"),
            (lambda: search(notes.union(notes), "a"), "before union"),
        ]:
            self.assertRaisesRegex((ValueError, TypeError, NotSupportedError), message, mistake)


class Books(TestCase):
    def setUp(self):
        self.book = Book.objects.create(title="Sea salt", blurb="Salt")
        self.novel = Novel.objects.create(title="A long tale of salt", rank=2)
        Book.objects.create(title="Pepper", blurb="salt")
        Review.objects.bulk_create([Review(book=self.novel), Review(book=self.novel)])

    def titles(self, model):
        return search(model.objects.all(), "salt", index="titles")

    def test_keys_and_inheritance(self):
        self.assertEqual([b.pk for b in self.titles(Book)], [self.book.pk, self.novel.pk])
        self.assertEqual(self.titles(Paperback).count(), 2)
        self.assertEqual(self.titles(Novel).annotate(t=Snippet(characters=99)).get().t,
                         "A long tale of <mark>salt</mark>")
        self.assertEqual(search(Book.objects.all(), "Salt", index="blurbs").get(), self.book)
        self.assertEqual(Review.objects.filter(book__in=self.titles(Book)).count(), 2)

    def test_beside_an_aggregate(self):
        found = self.titles(Book).annotate(
            reviews=Count("review"), t=Highlight("title"), b=Snippet(), score=Rank()
        )
        self.assertEqual(
            [(book.reviews, book.t) for book in found],
            [(0, "Sea <mark>salt</mark>"), (2, "A long tale of <mark>salt</mark>")],
        )
        self.assertEqual(found.filter(reviews=2).count(), 1)


class ManyNotes(TestCase):
    def test_the_index_leads(self):
        with connection.cursor() as cursor:
            cursor.executemany(
                "INSERT INTO notes_note(title, body, archived) VALUES(%s, %s, 0)",
                texts(1000, seed=2) * 30 + [("zebra", "rare")],
            )
        tasks.sync()
        scan = steps(containing("zebra").count)
        for text in ["zebra", "ab"]:
            found = search(Note.objects.filter(archived=False), text, weights={"title": 5})
            found = found.annotate(t=Snippet("body"), score=Rank())
            plan = found[:20].explain()
            self.assertRegex(plan.splitlines()[0], "SCAN note_search .*MATCH.* ORDER BY rank")
            self.assertNotIn("TEMP B-TREE", plan)
            self.assertLess(steps(lambda: list(found[:20])), scan / 20)
        rare = search(Note.objects.all(), "zebra").annotate(t=Snippet("body"))
        self.assertLess(steps(rare.count), scan / 20)
        self.assertLess(steps(Note.objects.filter(pk__in=rare.values("pk")).count), scan / 20)
        # Counting makes no snippets.
        common = search(Note.objects.all(), "ab")
        self.assertLess(steps(common.annotate(t=Snippet()).count), 1.2 * steps(common.count))
