; Needs -DVERSION, -DBUNDLE and -DOUTPUT, which installers/build.py gives. /S installs silently.
Unicode true
Name "WeatherNode ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$PROGRAMFILES64\WeatherNode"
RequestExecutionLevel admin
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\WeatherNode"

Page directory
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

!macro RemoveProgram
  nsExec::Exec 'taskkill /F /IM weathernodew.exe /IM weathernode.exe'
  Sleep 500
  RMDir /r "$INSTDIR\_internal"
  Delete "$INSTDIR\weathernode*.exe"
!macroend

Section
  SetShellVarContext all
  SetRegView 64
  IfFileExists "$INSTDIR\weathernode.exe" 0 fresh
    MessageBox MB_OKCANCEL "WeatherNode will be stopped. Start it again afterwards." /SD IDOK IDOK +2
      Abort
    !insertmacro RemoveProgram
  fresh:
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  CreateShortcut "$SMPROGRAMS\WeatherNode.lnk" "$INSTDIR\weathernodew.exe"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKLM "${ENTRY}" DisplayName "WeatherNode"
  WriteRegStr HKLM "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKLM "${ENTRY}" DisplayIcon "$INSTDIR\weathernodew.exe"
  WriteRegStr HKLM "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKLM "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
SectionEnd

; Settings and archives are the user's, and stay.
Section Uninstall
  SetShellVarContext all
  SetRegView 64
  !insertmacro RemoveProgram
  Delete "$SMPROGRAMS\WeatherNode.lnk"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKLM "${ENTRY}"
SectionEnd
