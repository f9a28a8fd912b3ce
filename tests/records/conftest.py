import openpyxl
import pytest


@pytest.fixture
def save(tmp_path):
    """Write text or bytes as a CSV file, and rows or {sheet: rows} as a workbook."""

    def write(content, name=None):
        if isinstance(content, str | bytes):
            path = tmp_path / (name or "table.csv")
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return path
        book, path = openpyxl.Workbook(), tmp_path / (name or "table.xlsx")
        book.remove(book.active)
        for title, rows in (content if isinstance(content, dict) else {"Data": content}).items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return write
