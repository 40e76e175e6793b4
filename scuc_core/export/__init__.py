"""A result as a folder of files, a zip of that folder or an Excel workbook, and back from the folder."""

from scuc_core.export.read import read_result, verify_folder
from scuc_core.export.write import to_workbook, to_zip, write_result

__all__ = ["read_result", "to_workbook", "to_zip", "verify_folder", "write_result"]
