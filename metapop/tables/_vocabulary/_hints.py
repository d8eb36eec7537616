"""Words that hint at a column's role from anywhere in its header, in many languages.

A hint is weaker than a usual header: it counts only together with what the column holds.
"""

import functools
import itertools
import re
import unicodedata

from metapop.tables._vocabulary._headers import rank

ENDS = ("origin", "destination")

# A word stands alone, or as a prefix if it ends in *, or anywhere if it also begins with one.
# Scripts that put no spaces between words match anywhere.
_HINTS = {
    "origin": "provenance birth* born lahir nacimiento naissance geburt* asal origin* orig ori "
    "org from source src home depart departure* departing entry boarding previous former anterior "
    "dran dcran start* begin* *residen* resid live lives living sending sender origen origem "
    "partenza desde salida fra fran saida *wohn* herkunft* von quell* woon* van herkomst* "
    "vertrek* domicil* bostad* bopael* hgeocode moveout outmigr* bosted* откуда отправлен* выезд* "
    "выбыт* 出发 出發 起点 起點 起始 起站 始发 来源 迁出 流出 居住 常住地 出発 発地 転出 移動前 "
    "출발 전출 거주",
    "destination": "tujuan pow dest destin* dst des to target work workplace* arriv* arr exit "
    "alight* end stop receiv* host asylum llegada chegada hacia hasta til till ziel* nach "
    "*arbeitsort* arbeits* werk* naar bestem* aankomst* travail dclt dract lavoro trabajo "
    "trabalho arbetsst* wgeocode movein inmigr* arbeidssted* куда назначен* прибыт* 目的 到达 "
    "到達 终点 終點 迄 去向 迁入 流入 工作地 到着 着地 転入 移動後 従業地 도착 전입",
    "disease": "inciden* dengue covid* corona* flu influenza ili measles cholera ebola malaria",
    "tally": "new nuev* nov* neu* daily cum* total* current* delta 新增 累计 现有",
    "running total": "cum cumul* acumul* accumul* kumul* 累计 累計 누적",
    "route": "route routes ruta rota strecke pair pr od 航线",
    "after a move": "current present actual actuel* 现",
    "work": "pow work workplace* workers *commut* wgeocode *arbeitsort* *pendl* werk* forens* "
    "travail dclt navet* lavoro pendolar* trabajo trabalho arbetsst* arbeidssted* 工作地 通勤 "
    "従業 통근",
    "daily errand": "job jobs employ* emploi* office school* schul* escuela* ecole* 通学 上学",
    "commuters": "*commut* *pendl* pendolar* forens* navet* 通勤 통근",
    "flow": "effectif* jumlah transfer* mig flow* *flux* flujo* fluxo* fluss* trip trips people "
    "persons personen personas pessoas pax *passenger* passag* pasajer* passeg* commuter* "
    "*pendler* workers migrant* movers travel* travelers journeys viaje* viagens count counts "
    "anzahl aantal total all s000 seats flights volume пассажир* поездк* 人数 人數 人次 流量 客流 "
    "旅客 移動者数 인구수 이동량",
    "cases": "case cases caso casos casi cas confirm* conf positiv* positif* pos infect* infiz* "
    "*infekt* fall fallzahl* *falle faelle *faelle gevallen besmet* reported tartunnat smitt* "
    "kasus vaka* przypad* zakaz* nakaz* cazuri случа* зараж* заболе* підтвердж* подтвержд* 确诊 "
    "確診 病例 感染 陽性 阳性 患者 확진",
    "other count": "death* dead died deceased deces* deced* *tote* todes* *verstorb* muert* "
    "fallec* obito* mort* fatal* overled* recover* cure* recuper* guarit* *genes* gueri* hosp* "
    "ospedal* ricover* icu intensiv* test* tampon* vacc* vacun* impf* suspect* sospech* activ* "
    "discharg* released negativ* quarant* isolat* смерт* умер* выздор* 死亡 治愈 疑似 出院 重症 "
    "退院 検査 사망 격리",
    "population": "pop popul* pobl* popol* pobtot *einwohner* *bevolk* *bevoelk* inwoner* "
    "habitant* abitant* inhabitant* residents residenti folkm* befolk* ludnos* obyvatel* lakos* "
    "nufus penduduk vakiluku ptot pmun населен* численн* 人口 인구",
    "key": "code codes fid cod codi* cd id ids key kod* *fips* iso iso2 iso3 geoid geocod* pcode "
    "ags nuts* ibge insee istat ine iata icao ubigeo cve* clave *schlussel* *kennz* gss teryt код "
    "代码 编码 代碼 コード 코드",
    "place": "name names nom nome nombre naam navn namn nazwa nazev denomin* libelle geo "
    "geograph* region* regiao area areas place location* zone* zona city cities town* district* "
    "distri* county counties munic* provin* state states estado* uf country countries pais pays "
    "land *kreis* gemeinde* gemeente* stadt* bundesland* kanton* canton* commune* comun* "
    "departement* departamento* dep ciudad cidade entidad* ccaa prefect* pref kommun* oblast* "
    "wojew* powiat* kraj* okres* judet* borough* ward parish* admin* adm lga ltla utla stname "
    "ctyname airport* регион* област* город* район* субъект* наименован* назв* 省 市 县 縣 区 區 "
    "国家 名称 地名 都道府県 시도 시군구 지역 행정",
    "group": "age ages aged agegroup* agegrp ageband* *alter *altersgr* edad* idade etari* eta "
    "leeftijd* alder wiek vek sex sexe sexo sesso gender genero *geschlecht* geslacht kon plec "
    "race ethnic* hour hours hora heure stunde periodo mode purpose carrier* airline* возраст* "
    "пол 年龄 年齢 年齡 年代 性别 性別 小时 时段 연령 성별",
    "hour": "hour hours hr hora heure stunde uhrzeit periodo 小时 时段",
    "men": "m male* men hombre* homme* homens masch* mascul* mannl* manner mannen муж* 男 남자",
    "women": "f w female* women mujer* femme* mulher* femmin* femin* weibl* frauen vrouwen жен* "
    "女 여자",
    "part": "urban* rural*",
    "measure": "variable indicator indikator measure metric type status description category 指标",
    "ratio": "persen* rasio rate rates ratio pct percent* per share prop proportion* densit* "
    "densid* dichte incidence inzidenz* incidencia tasa taxa taux avg average mean median change "
    "growth rank* moe error km km2 dist distance* distanc* duration* 100k 100000 率 比 密度 距离",
    "coordinate": "lat latitud* lon long lng longitud* x y coord* 经度 纬度",
    "remark": "note notes nota notas remark* comment* url link source sources fuente fonte 备注 "
    "備考",
    "date": "period periodid periodcode periodname date dates *datum* fecha* data dt day dia jour "
    "giorno dato time timestamp tarih tanggal дата 日期 时间 日付 年月日 날짜 일자 기준일",
    "first day": "start* begin* *beginn commenc* from inicio ini debut inizio desde von 开始 起始 "
    "開始 시작",
    "stamp": "creat* *updat* erstellt* export* download* extrac* version load* publish* modif* "
    "release* vintage retriev* generat* *datenstand* actualiz* atualiz* 更新 制表 生成 导出 下载 "
    "创建 爬取 采集",
    "week": "week weeks *week wk semana* semaine settimana *woche kw se epiweek vecka 周 週 주차",
    "month": "month months yearmonth mes mois mese monat maand месяц 月份 年月",
    "year": "year years ar yil tahun leto yr ano anio anno annee jahr jaar rok год 年份 年度 연도",
}


def words_in(text: str) -> list[str]:
    """Split a header into plain lower-case words: `IdLandkreis` has id and landkreis."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^\W_]+", text.casefold())


@functools.lru_cache(maxsize=2**16)
def hints(header: str, *roles: str) -> bool:
    """Tell whether a word of the header speaks of one of the roles."""
    words = " ".join(words_in(header[:200]))
    # So "iso3", "pop2020" and "w_geocode" are all found.
    apart = re.sub(r"(?<=[a-z])(?=[0-9])|(?<=[0-9])(?=[a-z])", " ", words)
    paired = " ".join(map("".join, itertools.pairwise(words.split())))
    text = f" {words} {apart} {paired} "
    return any(_pattern(role).search(text) for role in roles)


@functools.cache
def _pattern(role: str) -> re.Pattern[str]:
    def piece(word: str) -> str:
        plain = "".join(words_in(word))
        unspaced = ord(plain[0]) >= 0x1100
        before, after = (" " * (not unspaced and end != "*") for end in (word[0], word[-1]))
        return before + plain + after

    return re.compile("|".join(map(piece, _HINTS[role].split())))


def end_in(header: str) -> str | None:
    """Return the one end of a trip that a header speaks of."""
    if hints(header, "origin") and hints(header, "after a move"):
        return "destination"
    found = [end for end in ENDS if rank(header, end) is not None]
    found = found or [end for end in ENDS if hints(header, end)]
    if len(found) == 2 and (rest := re.sub(r"(?i)\b(to|from) ", "", header)) != header:
        # "District to move out of" is an origin, but "home to work" is a whole trip.
        return end_in(rest) if "move" in rest.casefold() else None
    return found[0] if len(found) == 1 else None
