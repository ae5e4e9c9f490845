"""The Places page: watched areas and sites, chosen by search, on the map, or from a file."""

from collections.abc import Callable

import shapely
from msgspec.structs import replace
from PySide6.QtWidgets import QComboBox, QListWidget, QWidget

from weathernode.alerts.coverage import Coverage
from weathernode.alerts.shapes import conventional, ring_shape
from weathernode.geography.search import read_coordinates
from weathernode.geography.site_files import drawn_site, make_site, merge_sites, read_sites
from weathernode.geography.targets import MOST_SITES, Site, build_coverage, retired_areas
from weathernode.gui.background import Job
from weathernode.gui.dialogs import Dialog
from weathernode.gui.map.canvas import MapCanvas
from weathernode.gui.map.scene import Scene
from weathernode.gui.settings.form import Form, required, text_field
from weathernode.gui.settings.page import Draft, Page
from weathernode.gui.settings.place_search import PlaceSearch
from weathernode.gui.widgets import Label, ask_open, button, column, configured, list_widget, row

_CLICKS = {
    "Click to add or remove a county": "county",
    "Click to add or remove a zone": "zone",
    "Click to add a site": "site",
    "Click the corners of a site's shape": "shape",
}


class SiteDialog(Dialog):
    def __init__(
        self, parent: QWidget, site: Site, taken: set[str], done: Callable[[Site], None]
    ) -> None:
        super().__init__(parent, "Site")
        self._site, self._done, self.form = site, done, Form()
        self.form.add("name", "Name", text_field("Such as High School"))
        self.form.fields["name"].write(site.name)
        self.form.check("name", required)
        self.form.check("name", lambda name: _refuse(name in taken, "Another site has this name."))
        if not site.outline:
            self.form.add("position", "Latitude, longitude", text_field("42.03, -93.62"))
            self.form.add(
                "miles",
                "Radius in miles",
                text_field("0"),
                note="It alarms when a warning comes this close.",
            )
            self.form.fields["position"].write(f"{site.latitude}, {site.longitude}")
            self.form.fields["miles"].write(f"{site.miles:g}")
            self.form.check("position", lambda text: make_site("site", *_position(text)))
            self.form.check("miles", lambda text: make_site("site", "0", "0", text))
        self.lay_out(self.form, action="OK", run=self._accept)

    def _accept(self) -> None:
        if self.form.is_valid():
            values = self.form.values()
            if self._site.outline:
                self._done(replace(self._site, name=values["name"][:80]))
            else:
                self._done(
                    make_site(values["name"], *_position(values["position"]), values["miles"])
                )
            self.accept()


class PlacesPage(Page):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self._atlas = self.desk.station.atlas
        self.search, self.watched, self.note = (
            PlaceSearch(self.desk),
            list_widget("Watched places"),
            Label(),
        )
        self.watched.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.map = MapCanvas(
            self._atlas,
            Scene(self.desk.theme, targets=tuple(self.desk.station.coverage.targets.values())),
        )
        self.clicking = configured(QComboBox(), accessibleName="What a click on the map does")
        self.clicking.addItems(list(_CLICKS))
        self.finish = button("Finish shape", self._finish_shape)
        self._drawing, self._reading = (
            Job(self, lambda error: self.note.say(f"✖ {error}", "bad")) for _ in range(2)
        )
        actions = row(
            button("Remove", self._remove),
            button("Edit site…", self._edit),
            button("Import sites…", self._import),
        )
        left = column((self.search, 2), Label("Watched", scale=1), (self.watched, 3), actions)
        right = column(row((self.clicking, 1), self.finish), (self.map, 1))
        column((row((left, 2), (right, 3)), 1), self.note, on=self)
        self.search.chosen.connect(
            lambda code: self._set(areas=(*draft.settings.areas, code), home=True)
        )
        self.map.clicked.connect(self._click)
        self.clicking.activated.connect(lambda: self._sketch([]))
        self._sketch([])
        self._set(home=True)

    def _set(
        self,
        areas: tuple[str, ...] | None = None,
        sites: list[Site] | None = None,
        home: bool = False,
    ) -> None:
        draft, atlas = self.draft, self._atlas
        codes = tuple(dict.fromkeys(draft.settings.areas if areas is None else areas))
        points = draft.settings.sites if sites is None else tuple(sites)
        draft.settings, retired = (
            replace(draft.settings, areas=codes, sites=points),
            retired_areas(atlas, codes),
        )
        self.watched.clear()
        self.watched.addItems(
            [f"{atlas.name(code)} ({code}){' — retired' * (code in retired)}" for code in codes]
        )
        self.watched.addItems(
            [f"Site: {site.name}" + f", {site.miles:g} mi" * bool(site.miles) for site in points]
        )
        self._drawing.run(
            lambda: build_coverage(atlas, codes, points),
            lambda coverage: self._draw(coverage, home),
        )

    def _draw(self, coverage: Coverage, home: bool) -> None:
        self.map.set_scene(
            Scene(self.desk.theme, targets=tuple(coverage.targets.values())), self._atlas
        )
        if home:
            self.map.go_home()

    def _click(self, longitude: float, latitude: float) -> None:
        mode, areas = _CLICKS[self.clicking.currentText()], self.draft.settings.areas
        if mode == "shape":
            self._sketch([*self.map.sketch, (longitude, latitude)])
        elif mode == "site":
            self._open(Site("", round(latitude, 4), round(conventional(longitude), 4)))
        else:
            point = shapely.Point(longitude, latitude)
            found = (mode == "county" and self._atlas.at(point, "county")) or self._atlas.at(
                point, "zone"
            )
            for code in self._atlas.codes(found[:1]):
                self._set(
                    areas=tuple(a for a in areas if a != code) if code in areas else (*areas, code)
                )

    def _sketch(self, corners: list[tuple[float, float]]) -> None:
        self.map.sketch = corners
        self.map.update()
        self.finish.setEnabled(len(set(corners)) >= 3)

    def _finish_shape(self) -> None:
        self._open(drawn_site("", ring_shape(tuple(self.map.sketch))))
        self._sketch([])

    def _open(self, site: Site) -> None:
        def done(edited: Site) -> None:
            self._set(
                sites=merge_sites([s for s in self.draft.settings.sites if s != site], [edited])
            )
            rules = (
                replace(
                    rule,
                    sites=tuple(edited.name if name == site.name else name for name in rule.sites),
                )
                for rule in self.draft.settings.rules
            )
            self.draft.settings = replace(self.draft.settings, rules=tuple(rules))

        SiteDialog(
            self, site, {s.name for s in self.draft.settings.sites} - {site.name}, done
        ).show()

    def _edit(self) -> None:
        settings = self.draft.settings
        if (number := self.watched.currentRow() - len(settings.areas)) >= 0:
            self._open(settings.sites[number])
        else:
            self.note.say("Choose a site in the list first.", "muted")

    def _remove(self) -> None:
        rows, settings = (
            {index.row() for index in self.watched.selectedIndexes()},
            self.draft.settings,
        )
        areas = tuple(code for n, code in enumerate(settings.areas) if n not in rows)
        self._set(
            areas,
            [site for n, site in enumerate(settings.sites, len(settings.areas)) if n not in rows],
        )

    def _import(self) -> None:
        if path := ask_open(self, "Import sites", "Sites (*.csv *.txt *.tsv *.geojson *.json)"):
            self._reading.run(lambda: read_sites(path), self._add_sites)

    def _add_sites(self, sites: list[Site]) -> None:
        merged = merge_sites(list(self.draft.settings.sites), sites)
        if len(merged) > MOST_SITES:
            self.note.say(f"✖ That would pass the limit of {MOST_SITES:,} sites.", "bad")
        else:
            self.note.say(
                f"{len(merged) - len(self.draft.settings.sites)} sites were added.", "good"
            )
            self._set(sites=merged, home=True)


def _position(text: str) -> tuple[str, str]:
    if (position := read_coordinates(text)) is None:
        raise ValueError("Write it like 42.03, -93.62.")
    return f"{position[0]:f}", f"{position[1]:f}"


def _refuse(wrong: bool, words: str) -> None:
    if wrong:
        raise ValueError(words)
